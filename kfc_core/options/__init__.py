"""How a user's choice is declared: an `Option`, and the kinds of value that it may hold."""
