"""Start FCAPA Studio: python main.py [FILE] [--screenshot OUT.png]"""

from fcapa_gui.launch import main

if __name__ == "__main__":
    raise SystemExit(main())
