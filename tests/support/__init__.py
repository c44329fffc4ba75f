"""What several test modules share."""

import sys

if "pytest" in sys.modules:
    sys.modules["pytest"].register_assert_rewrite("support.firmware", "support.microphones", "support.ulab_cases")
