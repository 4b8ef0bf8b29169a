"""What is predicted: the fluid limit, the fluctuations round it, exact laws, and bounds."""
