from sonayomi.cli import main

main()
