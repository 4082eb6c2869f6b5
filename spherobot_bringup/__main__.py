import sys

from spherobot_bringup.cli.main import main

sys.exit(main())
