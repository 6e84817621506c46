"""gsoa"""
