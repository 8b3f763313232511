"""The line problem's methods. They share `model`; `solving` makes stages of them."""
