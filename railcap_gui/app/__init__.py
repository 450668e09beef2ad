"""Starting the window: `start` makes the application and its first window."""
