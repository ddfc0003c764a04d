"""``python -m fusion_core`` is the ``specfuse`` command."""

from fusion_core.cli import main

raise SystemExit(main())
