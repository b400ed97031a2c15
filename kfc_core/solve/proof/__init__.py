"""Lower bounds: how much better any other answer could be."""
