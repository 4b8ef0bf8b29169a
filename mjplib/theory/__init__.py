"""What is predicted: the fluid limit, and Euler's approximation to it."""
