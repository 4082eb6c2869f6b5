import sys

from spherobot_bringup.cli import main

sys.exit(main())
