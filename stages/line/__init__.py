"""The line problem's methods. They share `model`; `solve` makes stages of them."""
