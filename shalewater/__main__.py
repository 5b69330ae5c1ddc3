from shalewater.cli import main

main()
