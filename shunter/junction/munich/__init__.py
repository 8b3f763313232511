"""The folders of the Munich Train Control Toolkit."""
