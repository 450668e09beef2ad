import sys

from railcap_gui.cli import _process

# The guard matters: the worker process imports this module again.
if __name__ == "__main__":
    sys.exit(_process())
