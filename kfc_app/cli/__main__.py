import sys

from kfc_app.cli import main

sys.exit(main())
