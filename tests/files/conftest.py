from tests.cli.conftest import railcap, refusal  # noqa: F401
