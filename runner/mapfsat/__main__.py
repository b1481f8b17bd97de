from mapfsat.cli import main

main()
