"""The tests of these scripts. figures/check runs them."""
