"""Lambda: the smallest radius at which given centers allow a fair assignment."""
