"""What is worked out from finished plans: their reasons, dangers, risk and stability."""
