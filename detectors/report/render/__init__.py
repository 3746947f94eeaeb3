"""Drawing that content: Matplotlib axes, inline SVG, HTML and PDF."""
