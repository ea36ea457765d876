/* OpenBLAS's destructor unmaps buffers that an async job may be using during process.exit(). */
SECTIONS { /DISCARD/ : { *libopenblas*.a:*(.fini_array .fini_array.*) } } INSERT BEFORE .fini_array;
