/* The tightly coupled memories. The first has 512K: its length here is the budget, which an image must fit to link. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 128K
  STACK : ORIGIN = 0x20000000, LENGTH = 7K
  RAM   : ORIGIN = 0x20000000 + 7K, LENGTH = 512K - 7K
}
