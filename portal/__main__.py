from portal.site.cli import main

main()
