from emfdesk.cli import main

main()
