from cpdgui.cli import main

raise SystemExit(main())
