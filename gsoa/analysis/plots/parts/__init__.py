"""What the plots are made of: labels, colour scales, the frames of maps, and panels."""
