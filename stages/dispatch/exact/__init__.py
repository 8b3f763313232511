"""What the two exact methods share: the problem as choices and moments, and the paper's two steps."""
