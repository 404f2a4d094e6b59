"""The `kinseq` command."""


def main() -> None:
    # Imported late: every build process imports the script that calls this.
    from kinseq.cli.app import run

    run()
