"""What is asked and what is answered: a Problem, its parts, and a Result."""
