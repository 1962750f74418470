from coplanar.cli import main

raise SystemExit(main())
