import os
import sys

import django

if "KUNDEPORTAL_DATA_DIR" in os.environ and len(sys.argv) > 1 and sys.argv[1].isdigit():
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    django.setup()
