from afe.cli import main

main()
