: echo ( n -- ) report ; export echo
