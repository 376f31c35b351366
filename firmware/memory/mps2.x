/* The board has more. These lengths are the budgets, so an image that outgrows one does not link. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 128K
  STACK : ORIGIN = 0x20000000, LENGTH = 7K
  RAM   : ORIGIN = 0x20000000 + 7K, LENGTH = 512K - 7K
}
