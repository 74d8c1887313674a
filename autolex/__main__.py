from autolex.cli.main import main

main()
