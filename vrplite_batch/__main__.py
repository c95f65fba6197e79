"""The entry point of `vrplite-batch` and of `python -m vrplite_batch`."""


def start() -> None:
    """Imports nothing before it can answer Ctrl-C."""
    try:
        from vrplite_batch.interrupts import leave_on_interrupt

        leave_on_interrupt()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    from vrplite_batch.cli import launch

    launch()


if __name__ == "__main__":
    start()
