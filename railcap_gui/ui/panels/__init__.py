"""The panels under the drawing. A module announces one by calling it `PANEL`."""
