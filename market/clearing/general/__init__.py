"""Any market, as blocks of variables tied by rows."""
