"""Before the first step: the checks of a case, and the listing of its inputs."""
