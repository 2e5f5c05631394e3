format: 1
name: An inconsistent comparison
reference: Zhen, Vinnem, Peng and Huang (2018), Eq. 13
note: Published with a consistency ratio of 0.0187. It is 0.136, so this study ends with exit status 1.

weights:
  profile indices:
    method: column-mean
    matrix:
      position: [1, 3, 1/4, 5]
      education: [1/3, 1, 1/5, 6]
      service: [4, 5, 1, 7]
      age: [1/5, 1/6, 1/7, 1]
