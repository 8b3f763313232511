"""What a plan occupies and costs. The solver's rules are here: booking refuses whatever breaks one."""
