"""`railcap [FILE]`: opens the window, or says why it cannot."""

import argparse


def open_window(args: argparse.Namespace) -> int:
    raise NotImplementedError
