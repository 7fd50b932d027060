"""The results at the doors: revisits, rates, and the pollsters whose rates stand out."""
