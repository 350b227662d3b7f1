from kpicalculator import main

main()
