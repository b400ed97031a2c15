"""Reading in a process of its own, for libraries that can abort or take all memory."""
