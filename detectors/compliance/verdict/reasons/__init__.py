"""What a verdict tells the user: why it is withheld or qualified, and what to do."""
