"""What the samples show of the instrument that took them."""
