from windfarm.cli import main

main()
