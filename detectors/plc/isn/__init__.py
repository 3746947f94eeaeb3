"""ISN1, the network on the mains port."""
