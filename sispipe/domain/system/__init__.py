"""What a safety system is made of: devices, stages, functions, and the design that is chosen for them."""
