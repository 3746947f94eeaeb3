"""From a spectrum and a limit to pass, fail or inconclusive."""
