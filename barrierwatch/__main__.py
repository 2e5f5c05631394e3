"""`python -m barrierwatch`."""

from barrierwatch.cli.main import main

raise SystemExit(main())
