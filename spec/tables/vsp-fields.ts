import type { FieldName } from '../registers/index.js';
import type { Point, Size } from '../video.js';
import type { Scaler } from './vsp-formats.js';

export type Window = Point & Size;

/** The controls that both scalers have under different names. */
export const UNLIKE_FIELDS = {
  pvsp: {
    vomCrop: 'pvsp_di_crop',
    scaledWidth: 'pvsp_scal_out_width',
    scaledHeight: 'pvsp_scal_out_height',
    panorama: 'm_scaler_panorama_en',
    panoramaPosition: 'm_scaler_panorama_pos',
  },
  svsp: {
    vomCrop: 'svsp_vom_crop',
    scaledWidth: 'svsp_vim_scal_out_width',
    scaledHeight: 'svsp_vim_scal_out_height',
    panorama: 'svsp_vim_scal_pano_en',
    panoramaPosition: 'svsp_vim_scal_pano_pos',
  },
} as const;

export type Cropper = `${Scaler}_vim_crop` | (typeof UNLIKE_FIELDS)[Scaler]['vomCrop'];

export function cropFields(cropper: Cropper): Record<keyof Window | 'enable', FieldName> {
  return {
    enable: `${cropper}_enable`,
    x: `${cropper}_h_start`,
    y: `${cropper}_v_start`,
    width: `${cropper}_width`,
    height: `${cropper}_height`,
  };
}

/** The output port's timing registers (§3.2.3.13, §3.3.3.3), by the figure that each holds. */
export function timingFields(scaler: Scaler): Record<TimingFigure, FieldName> {
  return {
    hActive: `${scaler}_dp_decount`,
    hFrontPorch: `${scaler}_dp_hfrontporch`,
    hSync: `${scaler}_dp_hsynctime`,
    hBackPorch: `${scaler}_dp_hbackporch`,
    vActive: `${scaler}_dp_activeline`,
    vFrontPorch: `${scaler}_dp_vfrontporch`,
    vSync: `${scaler}_dp_vsynctime`,
    vBackPorch: `${scaler}_dp_vbackporch`,
    hSyncPositive: `${scaler}_dp_hpolarity`,
    vSyncPositive: `${scaler}_dp_vpolarity`,
  };
}

export const TIMING_FIGURES = [
  ...(['hActive', 'hFrontPorch', 'hSync', 'hBackPorch', 'hSyncPositive'] as const),
  ...(['vActive', 'vFrontPorch', 'vSync', 'vBackPorch', 'vSyncPositive'] as const),
] as const;
export type TimingFigure = (typeof TIMING_FIGURES)[number];
