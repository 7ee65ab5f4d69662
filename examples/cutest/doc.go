// Package cutest holds problem files for 145 of the 154 test problems of Dao, Phan and Roberts, "Projected proximal
// gradient trust-region algorithm for nonsmooth optimization". docs/methods.md runs their experiment on this folder.
//
// The problems are from CUTEst, by Gould, Orban and Toint. Each file has the smooth f alone; the paper adds ‖x‖₁,
// which is --h l1. testdata/starts.json has f(x0) to 20 digits, from formulas written out term by term and checked at
// x0 against S2MPJ, by Gratton and Toint. A note in a file says where its formula was rewritten.
//
// The paper's AKIVA, ARGLINC, BOX, BOXPOWER, DJTL, DQDRTIC, GBRAINLS, HIELOW and PALMER5D are not here.
package cutest
