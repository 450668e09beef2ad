"""What fills the window. A module announces its part by calling it `FEATURE`."""
