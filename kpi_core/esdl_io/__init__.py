"""Reading and annotating the ESDL document with lxml, guided by pyesdl's schema."""
